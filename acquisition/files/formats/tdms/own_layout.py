"""The names that the recorder and its reader share. The recorder imports them without loading npTDMS."""

FORMAT_VERSION = 1
SAMPLES_GROUP, RUNS_GROUP = "Samples", "Runs"
