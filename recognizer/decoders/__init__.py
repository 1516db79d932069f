"""The searches: frame, segment and island decoders, level building and DTW."""
