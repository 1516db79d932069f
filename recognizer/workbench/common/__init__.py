"""What several of the workbench tools share."""
