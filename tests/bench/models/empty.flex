result("value", 1) ... Only so that the summary counts the replications.
