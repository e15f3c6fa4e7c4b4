"""The paper forms on which heights were written (report §4.1), and their checks (§4.2)."""
