"""``hddc_sim``, and the demo that drives it over DDS."""
