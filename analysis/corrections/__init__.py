"""A listener's corrections: small values that are stored, and replayed over any analysis."""
