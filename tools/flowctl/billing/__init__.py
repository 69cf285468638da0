"""From a device's records to the invoice: downloading, verifying, auditing and reporting."""
