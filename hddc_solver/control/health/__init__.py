"""What is wrong: drives that drop out or disagree, frozen encoders, and stalls."""
