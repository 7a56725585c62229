"""``hddc_driver``: KELO drives on EtherCAT as a lifecycle node."""
