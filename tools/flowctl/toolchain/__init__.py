"""From the firmware's sources to what runs: boards, compiling, linking and packing."""
