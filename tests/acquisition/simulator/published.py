"""Figures printed in the papers: for each preset, the tolerance as a share of S, and the values."""

PUBLISHED = {
    "balci-table-8": (0.0002, {"P": 11213, "N": 8296, "S_x": 7993, "Q_c": 7166}),
    "czarnecki-example-1": (0.0001, {"V": 89.44, "I": 44.72, "S": 4000, "P": 0}),
    "czarnecki-example-2": (0.0002, {"S": 2230, "Q_1": -1500}),
    "czarnecki-example-3": (0.004, {"V": 98.8, "I": 63.5, "S": 6274, "P": 2049, "P_A": 2953}),
    "janik-table-1": (0.0002, {"P": 6957, "S": 14851, "Q_B": -12050, "S_x": 12861, "N": 13120}),
    "campanhol-table-4-R": (0.01, {"S": 327.27, "P": 327.01, "S_1": 326.76, "Q_1": 0.65, "PF": 0.999}),
    "campanhol-table-4-RL": (0.04, {"S": 56.03, "P": 30.24, "Q_1": 47.06, "PF": 0.54}),
    "campanhol-table-5-R": (
        0.012,
        {"S": 335.31, "S_1": 323.67, "S_N": 87.58, "D_I": 61.38, "D_V": 61.38, "P_dq": 326.14},
    ),
    "campanhol-table-5-RL": (
        0.04,
        {"S": 56.64, "P": 29.83, "S_1": 55.44, "Q_1": 46.75, "S_N": 11.59, "D_I": 4.76, "D_V": 10.53},
    ),
    "campanhol-table-4-bridge": (
        0.02,
        {"S": 109.3, "P": 99.48, "S_1": 100.21, "Q_1": 12.58, "S_N": 43.63, "D_I": 43.44, "PF": 0.91},
    ),
    "campanhol-table-5-bridge": (
        0.02,
        {
            "S": 118.24,
            "S_1": 105.84,
            "P_1": 105.46,
            "Q_1": 8.94,
            "S_N": 52.71,
            "D_I": 47.89,
            "D_V": 20.06,
            "P_dq": 107.2,
        },
    ),
}
PUBLISHED["janik-51hz"] = PUBLISHED["janik-table-1"]
