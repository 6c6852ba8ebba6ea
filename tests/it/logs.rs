//! Logs of curves as machines write them: their repairs, and the keys that steer them.
