import pytest

from daq.common.sentences import say
from daq.translation.language import Language
from daq.translation.recognition import recognised


@pytest.mark.parametrize(
    "sentence",
    [
        say("Choose at least one file."),
        say("{count} points and the fitted curve with its 95 % band, at {irradiance:.0f} W/m².", count=8, irradiance=9),
        say("The curve's test: {warning}", warning=say("Give more than {limit:g}.", limit=0.5)),
        say("There is no file '{name}' in the folder. It may have been moved.", name="v1.2.csv"),
    ],
)
def test_a_stored_sentence_is_translated_as_the_original_was(sentence):
    stored = recognised("".join(sentence))
    assert stored == sentence
    assert Language("pt")(stored) == Language("pt")(sentence) != sentence


def test_other_text_stays_as_it_is():
    text = "The lid {0.__class__} was cleaned at 1.5 h."
    assert Language("pt")(recognised(text)) == text
