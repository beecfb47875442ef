"""What the columns of someone's table mean. Files and `Catalog(table)` both come through here."""
