"""Tables in text files, as instruments, loggers, simulators and spreadsheets write them."""
