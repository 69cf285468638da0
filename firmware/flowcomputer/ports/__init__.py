"""What the serial ports serve: Modbus and Enron Modbus."""
