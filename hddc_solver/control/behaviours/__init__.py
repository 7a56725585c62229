"""What the base does about its commands. Each file here is one behaviour."""
