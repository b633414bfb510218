"""Home Assistant drops a whole automation for one bad template."""

from pathlib import Path

import jinja2
import yaml

BLUEPRINT = Path(__file__).parents[3] / "docs/hub/blueprint.yaml"


def test_every_template_parses():
    tokens = yaml.scan(BLUEPRINT.read_text())
    texts = [token.value for token in tokens if isinstance(token, yaml.ScalarToken)]
    templates = [text for text in texts if "{{" in text or "{%" in text]
    assert len(templates) >= 5
    for template in templates:
        jinja2.Environment().parse(template)
