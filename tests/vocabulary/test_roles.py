"""Every entry of the vocabulary is its own test."""

import re

import pytest

from newcomb.detect.roles.evidence import weigh
from newcomb.formats.model import Column
from newcomb.vocabulary.descriptions import sense_of
from newcomb.vocabulary.names import parse_name
from newcomb.vocabulary.roles import ROLES, SENSES, SUFFIXES, WORDS


def written_out(spelling):
    """With each word of each slot in turn, and the first in the others."""
    slots = re.findall(r"\{(\w+)(\??)\}", spelling)
    usual = ["" if optional else WORDS[slot][0] for slot, optional in slots]
    template = re.sub(r"\{.*?\}", "{}", spelling).replace("...", "of the")
    template = template.replace("|", ",").replace("$", "")
    yield template.format(*usual)
    for k, (slot, _) in enumerate(slots):
        yield from (template.format(*usual[:k], word, *usual[k + 1 :]) for word in WORDS[slot])


def role_of(name="x", **more):
    return weigh(Column(name, **more), 0, "").quantity


@pytest.mark.parametrize("role", ROLES, ids=lambda role: role.key)
def test_each_name_ucd_and_phrase_gives_its_role(role):
    names = [*role.examples, *(n.upper() for name in role.names for n in written_out(name))]
    # RAD is radians, and RAd right ascension in degrees.
    assert role.examples and [n for n in names if role_of(n) != role.key and n != "RAD"] == []
    assert [u for u in role.ucds if role_of(ucd=u.replace("*", "")) != role.key] == []
    phrases = [text for phrase in role.phrases for text in written_out(phrase)]
    assert [text for text in phrases if role_of(description=text) != role.key] == []


def test_each_ending_of_a_coordinate_says_its_part():
    for stem in ("RA", "DE", "Dec", "Dec_", "Decl", "NPD"):
        found = {
            word: parse_name(stem + word).suffix for words in SUFFIXES.values() for word in words
        }
        wrong = {stem + w for key, words in SUFFIXES.items() for w in words if found[w] != key}
        assert wrong <= {"DEcs", "Dec_arcsec", "Dec_ms"}  # Dec's seconds, and two units
    assert parse_name("DecS").suffix == "s" and not parse_name("V-R").quantity


@pytest.mark.parametrize("sense", SENSES)
def test_each_way_to_count_a_declination(sense):
    assert {sense_of(text) for phrase in SENSES[sense] for text in written_out(phrase)} == {sense}


@pytest.mark.parametrize(
    ("name", "unit", "description", "role"),
    [
        ("pmRA", "s/yr", "Annual precession in RA", ""),
        ("dRA", "arcsec", "Offset in right ascension", ""),
        ("x", "mas/yr", "Proper motion mu_alpha.cos(delta)", "pm_ra"),
        ("x", "deg", "Right ascension at epoch 2000, proper motions taken into account", "ra"),
        ("x", "yr", "Mean epoch of RA and Dec", "epoch"),
        ("r_pm", "", "Source of proper motion", ""),
        ("DEd", "deg", "Right ascension (a slip of the pen)", "dec"),
        ("x", "deg", "Position angle of the major axis", ""),
    ],
)
def test_evidence_that_disagrees(name, unit, description, role):
    assert role_of(name, unit=unit, description=description) == role


@pytest.mark.parametrize(
    "text",
    [
        "Dec, north positive",
        "Dec (minus if south)",
        "Dec (B1950), negative south",
        "Declination of the southern component",
        "Declination, south lobe",
        "Declination (90 - NPD)",
    ],
)
def test_a_word_on_signs_is_not_a_southern_zone(text):
    assert sense_of(text) == ""
