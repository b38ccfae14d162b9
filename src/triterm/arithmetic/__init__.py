"""Exact input, expressions, the precision loop and the keywords that every numerical call shares."""
