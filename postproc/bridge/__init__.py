"""From a bridge's stored results to its demands, checks, solids and tables."""
