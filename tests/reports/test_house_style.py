"""A company's logo and templates."""

import io

import pytest
from PIL import Image
from pypdf import PdfReader

from tests.blocks.specs import block
from tests.reports.test_reports import MARKUP, Page, pdf_text

SVG = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 3"><rect width="9" height="3"/></svg>'
HTML, TYPST = "report.html.j2", "report.typ.j2"


def styled(folder, files, **fields):
    for name, content in files.items():
        folder.write(f"look/{name}", content)
    names = ", ".join(f'"look/{name}"' for name in files if name.startswith("report"))
    fields |= {"templates": f"[{names}]"} if names else {}
    return folder.compile(block("project", **fields), out=folder.path / "out")


def picture(kind):
    Image.new("RGB", (30, 10), "navy").save(content := io.BytesIO(), kind)
    return content.getvalue()


@pytest.mark.parametrize("kind", ["png", "jpeg", "svg"])
def test_a_logo_is_in_every_report_and_among_the_inputs(folder, kind):
    content = SVG if kind == "svg" else picture(kind)
    outcome = styled(folder, {"logo": content}, logo='"look/logo"', pdf_a="true")
    assert "look/logo" in [each["path"] for each in outcome.results["inputs"]]
    for name in ("audit", "schedule"):
        sources = dict(Page(folder.path / f"out/{name}.html").attributes)
        assert sources["src"].startswith(f"data:image/{kind}")
        assert len(PdfReader(folder.path / f"out/{name}.pdf").pages[0].images) == (kind != "svg")


@pytest.mark.parametrize("content", [b"BM..", b"\x89PNG\r\n\x1a\nbroken", b"<svg <</svg>"])
def test_a_broken_logo_is_named(folder, content):
    [error] = styled(folder, {"logo": content}, logo='"look/logo"').diagnostics
    assert error.code == "E601" and "logo" in str(error)


def test_templates_extend_our_own_and_keep_users_text_as_text(folder, command):
    files = {
        "report.css": "h1{#a{}} :root { --accent: #c00; }",
        HTML: extending(HTML, "footer", "Form 7: {{ results.project.title }}"),
        TYPST: extending(TYPST, "before", "Form 7: #{{ results.project.title }}{{ super() }}"),
    }
    assert styled(folder, files, title=f'"{MARKUP} import"').ok
    page = Page(folder.path / "out/audit.html")
    assert "--accent: #c00" in page.text and "script" not in page.tags
    for text in (page.text, pdf_text(folder.path / "out/audit.pdf")):
        assert f"Form 7: {MARKUP} import" in text and "Approved by" in text
    (folder.path / "out/.rms-outputs.json").unlink()
    assert command("verify", "out", "--no-recompile")[0] == 0


def extending(name, part, text):
    return f'{{% extends "rms/{name}" %}}\n{{% block {part} %}}\n{text}\n{{% endblock %}}\n'


def test_a_page_that_is_replaced_whole_keeps_its_policy(folder):
    assert styled(folder, {HTML: "<p>{{ doc.footer }}</p>"}).ok
    assert "default-src 'none'" in (folder.path / "out/audit.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        (HTML, "{{ doc.__class__.__mro__ }}", "sandbox refuses"),
        (HTML, "{{ cycler.__init__.__globals__.os }}", "sandbox refuses"),
        (HTML, "{{ results.clear() }}", "sandbox refuses"),
        (HTML, "{{ 'a' * 10000000000 }}", "too large"),
        (HTML, "{{ 9 ** 999999999 }}", "too large"),
        (HTML, "{% include '../spec.rms' %}", "no template"),
        (HTML, "{% macro m() %}{{ m() }}{% endmacro %}{{ m() }}", "calls itself"),
        (HTML, "{{ doc.titel }}", "titel"),
        (HTML, "{% if %}", "Expected an expression"),
        (HTML, "{{ 1 / 0 }}", "division by zero"),
        (TYPST, '#import "@preview/a:1.0.0"', "`import`"),
        (TYPST, '#eval("1")', "`eval`"),
        (TYPST, '#dictionary(std).at("a")', "`std`"),
        (TYPST, '#read("../pyproject.toml")', "Typst cannot"),
        (TYPST, "Price $5", "unclosed"),
        (TYPST, "{{ doc.title }} depot@example.invalid", "label"),
        (TYPST, '#set text(font: "Arial")\nA', "unknown font"),
        (TYPST, "#unknown-name", "unknown variable"),
    ],
)
def test_a_faulty_template_is_located_and_nothing_is_written(folder, name, text, words):
    outcome = styled(folder, {name: extending(name, "before", text)})
    [error] = outcome.diagnostics
    assert (error.code, error.line) == ("E601", 3) and error.path.endswith(name)
    assert words in error.message
    assert outcome.results is None and not (folder.path / "out").exists()


def test_a_template_must_be_one_of_ours_and_inside_the_root(folder):
    [error] = styled(folder, {"report.htm": ""}).diagnostics
    assert "report.html.j2" in error.hint
    assert folder.error(block("project", templates='"../report.css"')).name == "outside_root"


@pytest.mark.parametrize("name", [HTML, TYPST])
@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("\n{% block footer %}A{% endblock %}", 1, "the whole report"),
        ("A", 1, "leaves out the footer"),
        ("EXTENDS\n{% block signoff %}A{% endblock %}", 2, "did you mean `sign_off`"),
        ("EXTENDS\n\nForm 7\n", 3, "outside any block"),
        ('{% extends "rms/page.html.j2" %}', 1, "can extend only"),
    ],
)
def test_what_jinja_would_pass_over_is_an_error(folder, name, text, line, words):
    text = text.replace("EXTENDS", f'{{% extends "rms/{name}" %}}')
    [error] = styled(folder, {name: text}).diagnostics
    assert error.line == line and words in str(error)


def test_every_block_of_a_pdf_takes_text_and_values(folder):
    parts = ["masthead", "before", "footer", "sign_off"]
    body = '{{{{ super() }}}} Own {0} #{{{{ "include" }}}} // a remark'
    blocks = [f"{{% block {n} %}}{body.format(n[:4])}{{% endblock %}}" for n in parts]
    assert styled(folder, {TYPST: "\n".join([f'{{% extends "rms/{TYPST}" %}}', *blocks])}).ok
    text = pdf_text(folder.path / "out/audit.pdf")
    assert all(f"Own {name[:4]} include" in text for name in parts) and "Signature" in text


@pytest.mark.parametrize("text", ["{{ " + "(" * 900, "{{ doc | unknown_filter }}"])
def test_a_template_that_cannot_be_compiled_is_no_bug_of_ours(folder, text):
    [error] = styled(folder, {HTML: text}).diagnostics
    assert error.code == "E601" and error.path.endswith(HTML)
