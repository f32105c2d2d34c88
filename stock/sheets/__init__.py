"""How spreadsheets of tanks and of readings are read. Like other formats, it needs no Django."""
