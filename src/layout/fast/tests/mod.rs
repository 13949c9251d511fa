mod chapter;
mod floats;
mod oracle;
mod page;
