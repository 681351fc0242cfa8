//! The Constant table (ECMA-335 II.22.9).

use super::{Module, Primitive, Result, Token, Value, col};

impl Module {
    pub fn constant_type(&self, owner: Token) -> Option<Primitive> {
        let row = self.rows_of(col::Constant::Parent, owner).next()?;
        Primitive::from_code(self.number(col::Constant::Type, row).ok()? as u8)
    }

    /// The constant of a field, parameter or property.
    pub fn constant(&self, owner: Token) -> Result<Option<Value>> {
        const CLASS: u8 = 0x12;
        let Some(row) = self.rows_of(col::Constant::Parent, owner).next() else { return Ok(None) };
        let code = self.number(col::Constant::Type, row)? as u8;
        let mut reader = self.blob_reader(col::Constant::Value, row, "constant blob")?;
        self.charge(reader.rest().len())?;
        Ok(Some(match Primitive::from_code(code) {
            Some(Primitive::String) => Value::from_utf16(reader.rest()),
            Some(primitive) => Value::read(&mut reader, primitive)?,
            None if code == CLASS => Value::Null,
            None => return Err(reader.damaged()),
        }))
    }
}
