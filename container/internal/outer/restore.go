package outer

// Restore fills in the lost data rows of some columns from the other rows, which
// it trusts. lost[i] lists the unknown rows of column from+i, data or parity, in
// ascending order. A column with more than t.Parity of them is left as it is.
func (c *Coder) Restore(t Table, from int, lost [][]uint8) error {
	var list [MaxShards]int
	for i, rows := range lost {
		if len(rows) == 0 || len(rows) > t.Parity || int(rows[0]) >= t.Data {
			continue
		}
		for j, r := range rows {
			list[j] = int(r)
		}
		if err := c.load(t, from+i, list[:len(rows)]); err != nil {
			return err
		}
		for _, r := range list[:len(rows)] {
			if r < t.Data {
				copy(t.shard(r, from+i), c.rows[r])
			}
		}
	}
	return nil
}
