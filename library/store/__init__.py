"""The database: connections, migrations, and one module for each kind of row."""
