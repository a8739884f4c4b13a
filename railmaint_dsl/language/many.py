"""Very many results of one kind, which would be slow to check one by one."""

from collections.abc import Iterator, Mapping
from itertools import repeat
from typing import Any, TypeVar, get_args

from pydantic_core import CoreSchema, core_schema, to_jsonable_python

from railmaint_dsl.language.model import Result

R = TypeVar("R", bound=Result)


class Many(Mapping[str, R]):
    """Kept as one list for each field. A result is built only when it is asked for by name."""

    def __init__(self, shape: type[R], names: list[str], columns: dict[str, list[Any]]) -> None:
        self._shape, self._rows = shape, dict(zip(names, range(len(names)), strict=True))
        self.columns = {field: columns[field] for field in shape.model_fields}

    def __getitem__(self, name: str) -> R:
        row = self._rows[name]
        return self._shape(**{field: cells[row] for field, cells in self.columns.items()})

    def __iter__(self) -> Iterator[str]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    def dumped(self) -> dict[str, dict[str, Any]]:
        fields = list(self.columns)
        rows = zip(*map(to_jsonable_python, self.columns.values()), strict=True)
        return dict(zip(self, map(dict, map(zip, repeat(fields), rows)), strict=True))

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: Any) -> CoreSchema:
        as_json = handler.generate_schema(dict[str, get_args(source)[0]])  # type: ignore[misc]
        return core_schema.json_or_python_schema(as_json, core_schema.is_instance_schema(cls))


def dumped(result: Result) -> dict[str, Any]:
    """A block's results as results.json has them."""
    many = {field: value.dumped() for field, value in result if isinstance(value, Many)}
    return result.model_dump(mode="json", exclude=set(many)) | many
