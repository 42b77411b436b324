import json
from pathlib import Path

import pytest

from pickface_service.app import create_app
from pickface_service.settings import Settings

DOCUMENT = create_app(Settings("unix:///unused")).openapi()
SCHEMAS = DOCUMENT["components"]["schemas"]


def test_the_exported_document_is_current():
    exported = json.loads((Path(__file__).parents[2] / "openapi/openapi.json").read_text())
    assert exported == DOCUMENT, "Run: pickface openapi > openapi/openapi.json"


@pytest.mark.parametrize("model", SCHEMAS)
def test_every_field_has_a_meaning_and_an_example(model):
    for name, field in SCHEMAS[model]["properties"].items():
        assert field.get("description") and field.get("examples"), name


def test_every_reference_leads_somewhere():
    text = json.dumps(DOCUMENT)
    assert {part.split('"')[0] for part in text.split("#/components/schemas/")[1:]} <= set(SCHEMAS)
