"""The settings refuse a bad value before any file is read."""

import pytest

import heliobench


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("analyze absent.csv --tolerance 0", "Tolerance cannot be 0. Give it in %, above 0, up to 100."),
        ("curve absent.csv --tolerance 101", "Tolerance cannot be 101."),
        ("budget absent.toml --tolerance -1", "Tolerance cannot be -1."),
        ("analyze absent.csv --plate-degree 13", "Degree for the plate cannot be 13. Give it from 0 to 12."),
        ("analyze absent.csv --draws 9999", "Give it from 10000 to 10000000."),
        ("analyze absent.csv --seed -1", "Give it from 0 up."),
        ("curve absent.csv --gross-area 0", "Gross area cannot be 0. Give it in m², above 0."),
        ("calibrate absent.csv --out new.toml --degree 5", "Give it from 0 to 4."),
        ("annual absent.toml --tilt 91 --lang pt", "Inclinação não pode ser 91."),
    ],
)
def test_a_value_outside_its_limits_is_refused(refused, words, message):
    assert message in refused(*words.split())


def test_python_is_held_to_the_same_choices():
    with pytest.raises(heliobench.InputError, match="Did you mean 'dynamic'"):
        heliobench.curve("absent.csv", method="dinamic")
    with pytest.raises(TypeError, match=r"^curve\(\) got an unexpected keyword argument 'tolerance'"):
        heliobench.curve("absent.csv", tolerance=3)
