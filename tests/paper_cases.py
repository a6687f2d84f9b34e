"""Figures printed in the papers, with the waveforms that give them: rows of order, rms and degrees."""

PHASOR_CASES = {
    # Balci-Hocaoglu, Table 8
    "balci-table-8": {
        "frequency": 50,
        "voltage": [(1, 230, 0), (3, 26.288, 0), (5, 18.3545, 0), (7, 12.7397, 0)],
        "current": [
            (1, 58.1827, -33.9406),
            (3, 11.3772, -55.1532),
            (5, 7.9062, -135.469),
            (7, 4.4305, 39.4216),
        ],
        "published": {
            "P": 11213,
            "fryze.Q": 8296,
            "shepherd_zakikhani.S_r": 11430,
            "shepherd_zakikhani.S_x": 7993,
            "shepherd_zakikhani.S_d": 0,
            "sharon.S_c": 2221,
            "czarnecki.Q_r": 7993,
            "czarnecki.D_s": 2221,
            "czarnecki.D_h": 0,
            "kusters_moore.Q_c": 7166,
            "kusters_moore.Q_cr": 4179,
            "ieee1459.THD_V": 0.15,
            "ieee1459.THD_I": 0.25,
        },
        "tolerance": 0.0002,
    },
    # Czarnecki-Swietlicki, example 1
    "czarnecki-example-1": {
        "frequency": 50,
        "voltage": [(1, 80, -90), (2, 40, -90)],
        "current": [(1, 20, -90), (2, 40, 90)],
        "published": {"V": 89.44, "I": 44.72, "S": 4000, "P": 0},
        "tolerance": 0.0001,
    },
    # Czarnecki-Swietlicki, example 2
    "czarnecki-example-2": {
        "frequency": 50,
        "voltage": [(1, 76.48529, -101.30993)],
        "current": [(1, 29.15476, -59.03624)],
        "published": {"S": 2230, "ieee1459.Q_1": -1500},
        "tolerance": 0.0002,
    },
    # Czarnecki-Swietlicki, example 3
    "czarnecki-example-3": {
        "frequency": 50,
        "voltage": [(1, 83.3, 0), (2, 23.6, -135), (3, 36.8, 5), (4, 30, -109)],
        "current": [(1, 37.3, -27), (2, 41.7, 0), (3, 19.1, -70), (4, 23.3, -2)],
        "published": {
            "V": 98.8,
            "I": 63.5,
            "S": 6274,
            "P": 2049,
            "bidirectional.P_A": 2953,
            "bidirectional.P_B": 904,
            "bidirectional.D_sA": 831,
            "bidirectional.D_sB": 720,
            "bidirectional.Q_rA": 2265,
            "bidirectional.Q_rB": 1411,
            "bidirectional.S_0A": 3813,
            "bidirectional.S_0B": 1824,
            "bidirectional.S_F": 4635,
            "bidirectional.I_aA": 32.4,
            "bidirectional.I_aB": 23.7,
            "bidirectional.I_sA": 9.1,
            "bidirectional.I_sB": 18.9,
            "bidirectional.I_rA": 24.9,
            "bidirectional.I_rB": 36.9,
        },
        "tolerance": 0.004,
    },
    # Janik-Waclawek, Table I
    "janik-table-1": {
        "frequency": 50,
        "voltage": [(1, 230, 0), (3, 19.4236, 0), (5, 14.7018, 0), (7, 9.8012, 0)],
        "current": [(1, 57.2042, 60), (3, 23.6278, 60), (5, 14.0425, 60), (7, 9.3617, 60)],
        "published": {
            "P": 6957,
            "S": 14851,
            "budeanu.Q": -12050,
            "budeanu.D": 5189,
            "shepherd_zakikhani.S_r": 7425,
            "shepherd_zakikhani.S_x": 12861,
            "shepherd_zakikhani.D_c": 2594,
            "skopec_stec.Q": 13120,
        },
        "tolerance": 0.0002,
    },
    # Campanhol, Table IV, load 1 (37 ohm)
    "campanhol-table-4-R": {
        "frequency": 60,
        "voltage": [(1, 110, 0)],
        "current": [(1, 2.972973, 0.0)],
        "published": {"S": 327.27, "P": 327.01, "ieee1459.S_1": 326.76, "ieee1459.Q_1": 0.65, "PF": 0.999},
        "tolerance": 0.01,
    },
    # Campanhol, Table IV, load 2 (109 ohm, 480 mH)
    "campanhol-table-4-RL": {
        "frequency": 60,
        "voltage": [(1, 110, 0)],
        "current": [(1, 0.520713, -58.937)],
        "published": {"S": 56.03, "P": 30.24, "ieee1459.Q_1": 47.06, "ieee1459.N": 47.17, "PF": 0.54},
        "tolerance": 0.04,
    },
    # Campanhol, Table V, load 1
    "campanhol-table-5-R": {
        "frequency": 60,
        "voltage": [(1, 110, 0), (3, 18.33, 0), (5, 9.16, 0)],
        "current": [(1, 2.972973, 0.0), (3, 0.495405, 0.0), (5, 0.247568, 0.0)],
        "published": {
            "S": 335.31,
            "ieee1459.S_1": 323.67,
            "ieee1459.S_N": 87.58,
            "ieee1459.S_H": 11.64,
            "ieee1459.D_I": 61.38,
            "ieee1459.D_V": 61.38,
            "ieee1459.pollution": 0.271,
            "srf.P_dq": 326.14,
        },
        "tolerance": 0.012,
    },
    # Campanhol, Table V, load 2
    "campanhol-table-5-RL": {
        "frequency": 60,
        "voltage": [(1, 110, 0), (3, 18.33, 0), (5, 9.16, 0)],
        "current": [(1, 0.520713, -58.937), (3, 0.033104, -78.6468), (5, 0.010051, -83.1306)],
        "published": {
            "S": 56.64,
            "P": 29.83,
            "ieee1459.S_1": 55.44,
            "ieee1459.Q_1": 46.75,
            "ieee1459.S_N": 11.59,
            "ieee1459.D_I": 4.76,
            "ieee1459.D_V": 10.53,
            "ieee1459.pollution": 0.209,
        },
        "tolerance": 0.04,
    },
}

# Campanhol, load 3 of Tables IV and V; the simulator has these circuits under the same names.
CIRCUIT_CASES = {
    "campanhol-table-4-bridge": {
        "published": {
            "S": 109.3,
            "P": 99.48,
            "ieee1459.S_1": 100.21,
            "ieee1459.Q_1": 12.58,
            "ieee1459.S_N": 43.63,
            "ieee1459.D_I": 43.44,
            "PF": 0.91,
        },
        "tolerance": 0.02,
    },
    "campanhol-table-5-bridge": {
        "published": {
            "S": 118.24,
            "ieee1459.S_1": 105.84,
            "ieee1459.P_1": 105.46,
            "ieee1459.Q_1": 8.94,
            "ieee1459.S_N": 52.71,
            "ieee1459.D_I": 47.89,
            "ieee1459.D_V": 20.06,
            "srf.P_dq": 107.2,
        },
        "tolerance": 0.02,
    },
}
