//! Private keys, with or without a password.

use base64::{Engine, engine::general_purpose::STANDARD};
use cbc::cipher::{BlockCipherDecrypt, BlockModeDecrypt, KeyInit, KeyIvInit, block_padding::Pkcs7};
use md5::{Digest, Md5};
use pkcs8::EncryptedPrivateKeyInfoRef;
use rustls::pki_types::PrivateKeyDer;

const DAMAGED: &str = "the key is damaged or cut short";
const WRONG_PASSWORD: &str = "the password is wrong";
const UNKNOWN_CIPHER: &str =
    "the key's cipher is not supported; encrypt it again with `openssl pkcs8 -topk8 -v2 aes-256-cbc`";

/// The first private key in a PEM text whose lines are trimmed.
pub(super) fn read(pem: &str, password: Option<&str>) -> Result<PrivateKeyDer<'static>, &'static str> {
    let mut lines = pem.lines();
    let label = lines.find_map(|line| line.strip_prefix("-----BEGIN ")?.strip_suffix("PRIVATE KEY-----"));
    let label = label.ok_or("there is no `-----BEGIN PRIVATE KEY-----` in it")?;
    let (headers, data): (Vec<_>, Vec<_>) =
        lines.take_while(|line| !line.starts_with("-----")).partition(|line| line.contains(':'));
    let stored = STANDARD.decode(data.concat()).map_err(|_| DAMAGED)?;
    let password = || password.ok_or("the key is encrypted, so it needs a password");
    let (plain, fault) = match headers.iter().find_map(|line| line.strip_prefix("DEK-Info:")) {
        Some(cipher) => (decrypt_traditional(&stored, cipher.trim(), password()?)?, WRONG_PASSWORD),
        None if label == "ENCRYPTED " => {
            let encrypted = EncryptedPrivateKeyInfoRef::try_from(&stored[..]).map_err(|_| UNKNOWN_CIPHER)?;
            if encrypted.encryption_algorithm.pbes2().is_none() {
                return Err(UNKNOWN_CIPHER);
            }
            (encrypted.decrypt(password()?).map_err(|_| WRONG_PASSWORD)?.as_bytes().to_vec(), WRONG_PASSWORD)
        }
        None => (stored, DAMAGED),
    };
    PrivateKeyDer::try_from(plain).map_err(|_| fault)
}

/// What `openssl genrsa -des3` wrote before OpenSSL 3: RFC 1423, with a key derived by MD5.
fn decrypt_traditional(data: &[u8], dek_info: &str, password: &str) -> Result<Vec<u8>, &'static str> {
    let (cipher, hex) = dek_info.split_once(',').ok_or(DAMAGED)?;
    let byte = |at| u8::from_str_radix(hex.get(at..at + 2)?, 16).ok();
    let iv: Vec<u8> = (0..hex.len()).step_by(2).map(byte).collect::<Option<_>>().ok_or(DAMAGED)?;
    let salt = iv.get(..8).ok_or(DAMAGED)?;
    let round =
        |previous: &[u8]| Md5::new().chain_update(previous).chain_update(password).chain_update(salt).finalize();
    let first = round(&[]);
    let key = [first, round(&first)].concat();
    match cipher {
        "AES-128-CBC" => decrypt::<aes::Aes128>(data, &key[..16], &iv),
        "AES-192-CBC" => decrypt::<aes::Aes192>(data, &key[..24], &iv),
        "AES-256-CBC" => decrypt::<aes::Aes256>(data, &key, &iv),
        "DES-EDE3-CBC" => decrypt::<des::TdesEde3>(data, &key[..24], &iv),
        _ => Err(UNKNOWN_CIPHER),
    }
}

fn decrypt<C: BlockCipherDecrypt + KeyInit>(data: &[u8], key: &[u8], iv: &[u8]) -> Result<Vec<u8>, &'static str> {
    let decryptor = cbc::Decryptor::<C>::new_from_slices(key, iv).map_err(|_| DAMAGED)?;
    decryptor.decrypt_padded_vec::<Pkcs7>(data).map_err(|_| WRONG_PASSWORD)
}
