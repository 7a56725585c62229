"""KELO drives on EtherCAT: frames, the bus and each drive's states. It has no public names."""
