//! Namespaces, seccomp, and the fbdev and console ioctls behind `fbglass run`.
