//! The listening socket, which outlives a restart so that no client is refused meanwhile.

use std::{
    io::{self, ErrorKind},
    net::{self, IpAddr, Ipv6Addr, SocketAddr},
};

use socket2::SockRef;
use tokio::net::{TcpListener, TcpSocket};

use super::ServiceError;

/// Every client of a plant comes back in the same moment after a restart.
const BACKLOG: u32 = 4096;

pub(super) struct Listener {
    socket: Option<net::TcpListener>,
    address: SocketAddr,
}

impl Listener {
    pub fn bind(address: SocketAddr) -> Result<Self, ServiceError> {
        let bind = || {
            let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
            // On Windows this would let two programs share the port.
            socket.set_reuseaddr(cfg!(unix))?;
            // `::` takes IPv4 clients too, as Linux has it by default and Windows does not.
            if address.ip() == Ipv6Addr::UNSPECIFIED {
                _ = SockRef::from(&socket).set_only_v6(false);
            }
            socket.bind(address)?;
            let socket = socket.listen(BACKLOG)?.into_std()?;
            Ok(Self { address: socket.local_addr()?, socket: Some(socket) })
        };
        bind().map_err(|error| refusal(address, &error))
    }

    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// A handle for one server to accept with.
    pub fn handle(&self) -> Result<TcpListener, ServiceError> {
        let socket = self.socket.as_ref().ok_or_else(|| io::Error::from(ErrorKind::NotConnected));
        socket
            .and_then(net::TcpListener::try_clone)
            // Windows does not promise that a copy keeps the mode.
            .and_then(|copy| copy.set_nonblocking(true).and_then(|()| TcpListener::from_std(copy)))
            .map_err(|error| refusal(self.address, &error))
    }

    /// Keeps the port and changes the address, which can only be tried once the port is free. If that fails, it says so
    /// and listens where it did.
    pub fn move_to(&mut self, ip: IpAddr) -> Result<(), ServiceError> {
        if ip != self.address.ip() {
            self.close();
            *self = Self::bind(SocketAddr::new(ip, self.address.port())).or_else(|error| {
                tracing::error!("{error}; the agent stays at {}", self.address);
                Self::bind(self.address)
            })?;
        }
        Ok(())
    }

    pub fn close(&mut self) {
        self.socket = None;
    }
}

fn refusal(address: SocketAddr, error: &io::Error) -> ServiceError {
    let cause = match error.kind() {
        ErrorKind::AddrInUse => "the port is in use; stop the program that has it, or choose another port".to_owned(),
        ErrorKind::AddrNotAvailable => "this machine has no such address; give one of its own".to_owned(),
        ErrorKind::PermissionDenied if cfg!(windows) => {
            "Windows or another program has reserved the port; choose another".to_owned()
        }
        ErrorKind::PermissionDenied => "this user may not open that port; choose one above 1023".to_owned(),
        _ => error.to_string(),
    };
    ServiceError::new(format!("cannot listen on {address}: {cause}"))
}
