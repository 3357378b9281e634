//! SHDR, the protocol between MTConnect adapters and agents: a codec, and both ends of the socket.
