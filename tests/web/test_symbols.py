import re

import pytest
from django.conf import settings

from labunc.web.glossary import GLOSSARY
from labunc.web.templatetags.labunc import symbol


@pytest.mark.parametrize(
    ("name", "markup"),
    [
        ("c0", "<i>c</i><sub>0</sub>"),
        ("gamma_0", "<i>γ</i><sub>0</sub>"),
        ("lambda", "<i>λ</i>"),
        ("Delta_T", "<i>Δ</i><sub>T</sub>"),
        ("K_x_1", "<i>K</i><sub>x,1</sub>"),
        ("blend2", "blend2"),
        ("_x", "_x"),
        ("<b>", "&lt;b&gt;"),
    ],
)
def test_a_name_is_set_with_its_subscript(name, markup):
    assert symbol(name) == f'<span class="symbol">{markup}</span>'


def test_every_term_that_a_page_explains_is_in_the_glossary():
    pages = "".join(path.read_text("utf-8") for path in settings.ASSETS.glob("templates/**/*.html"))
    terms = {name.lower() for name in re.findall(r'{% term "([^"]+)"', pages)}
    assert "effective degrees of freedom" in terms
    assert terms <= set(GLOSSARY)
