"""One module per theory. A new one is listed here and nowhere else."""

from meter.theories import (
    balci_hocaoglu,
    basic,
    bidirectional,
    budeanu,
    classical,
    cpt,
    czarnecki,
    czarnecki_three_phase,
    emanuel,
    fbd,
    fryze,
    ieee1459,
    ieee1459_three_phase,
    kusters_moore,
    pq,
    sequence,
    sharon,
    shepherd_zakikhani,
    skopec_stec,
    srf,
    totals,
)

OF_A_PHASE = (
    basic.THEORY,
    budeanu.THEORY,
    fryze.THEORY,
    skopec_stec.THEORY,
    shepherd_zakikhani.THEORY,
    sharon.THEORY,
    kusters_moore.THEORY,
    czarnecki.THEORY,
    balci_hocaoglu.THEORY,
    bidirectional.THEORY,
    emanuel.THEORY,
    ieee1459.THEORY,
    srf.THEORY,
)
OF_SPLIT_PHASE = (totals.THEORY, classical.SPLIT_PHASE_THEORY, fbd.THEORY)
OF_THREE_PHASES = (
    totals.THEORY,
    sequence.THEORY,
    classical.THEORY,
    ieee1459_three_phase.THEORY,
    fbd.THEORY,
    pq.THEORY,
    czarnecki_three_phase.THEORY,
    cpt.THEORY,
)
