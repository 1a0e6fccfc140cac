use crate::picture::Size;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Controller {
    Sbn1661g,
    Ks0108,
    St7567,
}

impl Controller {
    pub fn name(self) -> &'static str {
        match self {
            Self::Sbn1661g => "SBN1661G",
            Self::Ks0108 => "KS0108",
            Self::St7567 => "ST7567",
        }
    }

    pub fn ram(self) -> Size {
        match self {
            Self::Sbn1661g => Size::new(80, 32),
            Self::Ks0108 => Size::new(64, 64),
            Self::St7567 => Size::new(132, 64),
        }
    }
}
