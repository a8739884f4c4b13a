"""What results.json says of a table."""

from pydantic import Field

from railmaint_dsl.blocks.base import BlockResult
from railmaint_dsl.blocks.table import files
from railmaint_dsl.language.model import Result


class ColumnResult(Result):
    header: str
    position: int
    type: str
    form: str | None
    empty: int
    respelt: dict[str, str]


class TableResult(files.FileResult, BlockResult):
    filtered_out: int = Field(description="How many more records `where` left out.")
    columns: dict[str, ColumnResult] = Field(
        description="Each column's `header`, `position` and `type`, the `form` found in its cells, "
        "its count of `empty` cells, and the texts that were `respelt`."
    )
