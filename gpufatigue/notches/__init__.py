"""From the elastic FE stress to the local stress at a notch."""
