"""One module per command, joining reader, auditor and writer."""
