"""Drawing and input parts that several views share."""
