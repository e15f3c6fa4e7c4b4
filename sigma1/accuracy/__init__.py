"""The accuracy study of report §5, for any map."""
