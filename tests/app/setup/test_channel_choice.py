import pytest

from acquisition import Channel, StreamInfo
from app.errors import InputError
from app.setup import Channels, FileSource, Setup
from app.setup.channels.listing import ChoiceNeeded
from app.setup.channels.plan import make_plan
from app.setup.channels.roles import channels_from, roles_of


def plan_for(listing, channels=None):
    """Channels are written name:unit."""
    info = StreamInfo("capture", 1e4, tuple(Channel(*each.split(":")) for each in listing.split()))
    return make_plan(info, Setup(source=FileSource(paths=()), channels=channels or Channels()))


@pytest.mark.parametrize(
    ("listing", "wiring", "roles"),
    [
        ("1:A 2:V", "1p2w", {"2": "V", "1": "I"}),
        ("current voltage", "1p2w", {"voltage": "V", "current": "I"}),
        ("Voltage:V Current:V", "1p2w", {"Voltage": "V", "Current": "I"}),
        (
            "IA IC IB IN VB VA VC",
            "3p4w",
            {"VA": "V1", "VB": "V2", "VC": "V3", "IA": "I1", "IB": "I2", "IC": "I3", "IN": "IN"},
        ),
        ("Vab:V Vcb:V Ia:A Ic:A", "3p3w", {"Vab": "V12", "Vcb": "V32", "Ia": "I1", "Ic": "I3"}),
    ],
)
def test_units_and_names_choose_and_the_choice_is_stated(listing, wiring, roles):
    plan = plan_for(listing)
    assert (plan.wiring.kind, roles_of(plan)) == (wiring, roles)
    assert all(name in plan.notes[0] for name in (wiring, *roles))
    assert plan_for(listing, channels_from(wiring, roles)).rows == plan.rows


@pytest.mark.parametrize("listing", ["CH1 CH2", "CH1:V CH2:V", "a:V b:A c:A", "V1:V V2:V I1:A I2:A"])
def test_nothing_is_guessed(listing):
    with pytest.raises(ChoiceNeeded):
        plan_for(listing)


def test_two_wattmeters_named_by_their_own_lines_share_the_third():
    plan = plan_for("Va:V Vc:V Ia:A Ic:A", Channels(wiring="3p3w"))
    assert roles_of(plan) == {"Va": "V12", "Vc": "V32", "Ia": "I1", "Ic": "I3"}


def test_a_neutral_is_never_taken_for_the_third_line():
    with pytest.raises(ChoiceNeeded, match="IN is a neutral"):
        plan_for("V1 V2 V3 I1 I2 IN")
    assert roles_of(plan_for("V1 V2 IN I1 I2", Channels(wiring="1p3w")))["IN"] == "IN"


@pytest.mark.parametrize("name", ["VLL{}", "U_L-L_{}", "line-to-line_voltage_{}"])
def test_line_voltages_that_do_not_name_their_lines_are_asked_about(name):
    listing = " ".join(name.format(k) + ":V" for k in "123") + " I1 I2 I3"
    with pytest.raises(ChoiceNeeded, match="voltage_pairs"):
        plan_for(listing)
    assert plan_for(listing, Channels(voltage_pairs=("12", "23", "31"))).wiring.kind == "3p3w"
    assert plan_for("Line_voltage_1 Line_voltage_2 Line_voltage_3 I1 I2 I3").wiring.kind == "3p4w"


def test_a_probe_in_volts_is_not_passed_off_as_amperes():
    assert "taken as 1 A per V" in plan_for("CH1:V CH2:V", Channels(voltage=(1,), current=("ch2",))).notes[-1]


@pytest.mark.parametrize(
    ("wiring", "roles", "told"),
    [
        ("1p2w", "V V", "Two channels are set to V"),
        ("1p2w", "", "at least one"),
        ("3p4w", "V1 V2 V3 I1 I2 IN", "also needs I3"),
        ("3p3w", "V1 V23 I1 I2", "either"),
        ("3p3w", "V12 V21 I1 I2", "different pairs"),
    ],
)
def test_roles_that_make_no_wiring_are_refused(wiring, roles, told):
    with pytest.raises(InputError, match=told):
        channels_from(wiring, {f"CH{k}": role for k, role in enumerate(roles.split())})
