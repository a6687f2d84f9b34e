import pytest

from acquisition import Channel
from acquisition.vocabulary.evidence import meanings_of
from acquisition.vocabulary.names import split_unit, time_unit_in
from acquisition.vocabulary.phases import lines_stated
from acquisition.vocabulary.units import electrical_unit, hertz_in


@pytest.mark.parametrize(
    ("name", "unit", "factor"),
    [
        ("I(ma)", "A", 1e-3),
        ("V(v)", "V", 1),
        ("I(mV)", "V", 1e-3),
        ("U [KV]", "V", 1e3),
        ("Current (mA AC)", "A", 1e-3),
        ("Voltage (Vdc)", "V", 1),
        ("Voltage kV DC", "V", 1e3),
        ("Current (mA) CH2", "A", 1e-3),
        ("I_mA_L1", "A", 1e-3),
        ("kV bus", "V", 1e3),
        ("Current in milliamps", "A", 1e-3),
        ("Current_mA_A", "A", 1e-3),
        ("currentMilliAmps", "A", 1e-3),
        ("CurrentmA", "A", 1e-3),
        ("I/µA", "A", 1e-6),
        ("current_ua", "A", 1e-6),
        ("V_uV", "V", 1e-6),
        ("Strom（kA）", "A", 1e3),
        ("Ток, мА", "A", 1e-3),
        ("Напряжение (кВ)", "V", 1e3),
        ("Current 2 mA", "A", 1e-3),
        ("Amps", "A", 1),
        ("CH1V", "V", 1),
        ("V(a)", None, None),
        ("I(R1)", "A", 1),
        ("Us", None, None),
        ("uV_V", "V", 1),
        ("uA", None, None),
        ("Ua", None, None),
        ("bus ua", None, None),
        ("V_uv", None, None),
        ("Voltage_A", None, None),
        ("Channel A", None, None),
        ("Bus 220 kV Ua", None, None),
        ("MV bus Ua", None, None),
        ("I_V", None, None),
        ("Voltage (230V)", None, None),
        ("Bus_220kV", None, None),
    ],
)
def test_a_unit_is_found_anywhere_in_a_name_and_only_if_it_is_one(name, unit, factor):
    assert electrical_unit(split_unit(name).unit) == ((unit, factor) if unit else None)


@pytest.mark.parametrize(
    ("names", "units"),
    [
        ("v(mv) i(r1)", ["V", "A"]),
        ("V(out) I(ma)", ["V", "ma"]),
        ("uA uB uC", ["", "", ""]),
        ("I_A I_B I_C", ["", "", ""]),
        ("Ia_A Ib_A Ic_A", ["A", "A", "A"]),
        ("I(U) I(V) I(W)", ["A", "A", "A"]),
        ("x_ur x_us x_ut", ["", "", ""]),
    ],
)
def test_siblings_tell_a_unit_from_a_phase_or_a_node(names, units):
    assert [split_unit(name, names.split()).unit for name in names.split()] == units


@pytest.mark.parametrize(
    ("names", "meant"),
    [
        ("Ut|Ur|Us", "V3 V1 V2"),
        ("Vr|Vy|Vb|Ib|Ir|Iy", "V1 V2 V3 A3 A1 A2"),
        ("V_uv|V_vw|V_wu|I_u|I_v|I_w", "V12 V23 V31 A1 A2 A3"),
        ("U_U|U_V|U_W", "V1 V2 V3"),
        ("U_I|V_I|W_I", "A1 A2 A3"),
        ("Vuv|Vwv|Iu|Iw", "V12 V32 A1 A3"),
        ("Voltage L1-L2|Voltage L3 to L2", "V12 V32"),
        ("Voltage L1-N|Voltage L2-N|Voltage L3-N", "V1 V2 V3"),
        ("U21|U32|Vo", "V21 V32 V0"),
        ("Va-Vb|Vc-Vb", "V12 V32"),
        ("Vsab|Vsbc|Vsca", "V12 V23 V31"),
        ("BusVab|BusVbc|BusVca", "V12 V23 V31"),
        ("Line 1 to Line 2 volts|Line 2 to Line 3 volts", "12 23"),
        ("Vca|Vcb|Vcc", "V1 V2 V3"),
        ("V11|V12|V13", "V1 V2 V3"),
        ("I L1|I L2|I L3|I N|3I0", "A1 A2 A3 AN A0"),
        ("Current blue|Current red|Current yellow", "A3 A1 A2"),
        ("Ток А|Ток В|Ток С", "A1 A2 A3"),
        ("Vout|Iout", "V A"),
        ("Channel 12|Channel 23|Input|Value", "   "),
    ],
)
def test_sibling_names_explain_each_other(names, meant):
    meanings = meanings_of([Channel(name) for name in names.split("|")])
    assert " ".join(meaning.kind + meaning.place.lines for meaning in meanings) == meant


@pytest.mark.parametrize(
    ("fields", "lines"),
    [
        ("A,B,C,N,", "1,2,3,N,"),
        ("R,Y,B,B", "1,2,3,3"),
        ("L1,L2,L3", "1,2,3"),
        ("AN,BG,CE", "1,2,3"),
        ("AB,BC,CA,A", "12,23,31,1"),
        ("U,V,W", "1,2,3"),
        ("1,1,1", ",,"),
        ("X,_,A", ",,1"),
    ],
)
def test_phase_fields(fields, lines):
    assert lines_stated(fields.split(",")) == lines.split(",")


def test_times_and_rates():
    names = ("Us", "Is", "ms", "Время, мс", "micros", "Time [s]")
    assert [time_unit_in(name) for name in names] == [None, None, "ms", "мс", "micros", "s"]
    assert [hertz_in(unit) for unit in ("khz", "MSa/s", "samples per second", "V")] == [1e3, 1e6, 1, None]
