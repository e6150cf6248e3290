"""The analysis of a bridge in OpenSees."""
