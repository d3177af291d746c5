package catalogue

// Len returns the number of rows below the header.
func (c *Catalogue) Len() int { return len(c.rows) }

// Columns returns the names of the fields, which must not be changed.
func (c *Catalogue) Columns() []string { return c.header.cells }
