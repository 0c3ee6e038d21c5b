"""Reports, workbooks and audit packs. Importing this package needs no Django."""
