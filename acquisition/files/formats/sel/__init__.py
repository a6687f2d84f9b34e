"""The compressed event reports (.cev) of SEL relays."""
