"""KELO drives on EtherCAT: frames, the bus and its back end. It has no public names."""
