"""The checker, and the oracles that tell it about OPT."""
