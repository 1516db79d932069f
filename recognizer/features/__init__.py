"""Audio to measurements: the network's front end, and a spec's parameters and features."""
