//! A layered layout: rows of boxes by depth, and between them rows for the labels of arrows.
//!
//! An arrow has a slot of its own in each row that it crosses, so it never runs through a box or a label.

const GAP: f64 = 12.0;
const ROW_GAP: f64 = 44.0;
const SWEEPS: usize = 24;

/// A box, a label, or the place where an arrow crosses a row.
#[derive(Clone, Copy, Default)]
pub(super) struct Slot {
    pub row: usize,
    pub width: f64,
    pub height: f64,
    /// The middle.
    pub x: f64,
    /// The top.
    pub y: f64,
}

#[derive(Default)]
pub(super) struct Layout {
    /// The boxes come first.
    pub slots: Vec<Slot>,
    /// The slots of each arrow: its source, its label, any crossings, and its target.
    pub routes: Vec<Vec<usize>>,
    pub width: f64,
    pub height: f64,
    neighbours: Vec<Vec<usize>>,
}

impl Layout {
    pub fn add_box(&mut self, depth: usize, width: f64, height: f64) {
        self.add(2 * depth, width, height);
    }

    /// Call it once every box is there. The size is that of the label.
    pub fn add_arrow(&mut self, from: usize, to: usize, width: f64, height: f64) {
        let (first, last) = (self.slots[from].row, self.slots[to].row);
        let mut route = vec![from, self.add(if last < first { first - 1 } else { first + 1 }, width, height)];
        route.extend((last + 1..first.saturating_sub(1)).rev().map(|row| self.add(row, 0.0, 0.0)));
        route.push(to);
        for pair in route.windows(2) {
            self.neighbours[pair[0]].push(pair[1]);
            self.neighbours[pair[1]].push(pair[0]);
        }
        self.routes.push(route);
    }

    pub fn arrange(&mut self) {
        let mut rows = vec![Vec::new(); self.slots.iter().map(|slot| slot.row + 1).max().unwrap_or(0)];
        for (index, slot) in self.slots.iter().enumerate() {
            rows[slot.row].push(index);
        }
        // Sweeps go down and up in turn to order the rows; later ones only straighten the arrows.
        for sweep in 0..2 * SWEEPS {
            for turn in 0..rows.len() {
                let row = if sweep % 2 == 0 { turn } else { rows.len() - 1 - turn };
                let pulls = |other: usize| sweep >= SWEEPS || (other < row) == (sweep % 2 == 0);
                let mut wishes: Vec<_> = rows[row].iter().map(|&slot| (slot, self.barycentre(slot, pulls))).collect();
                if sweep < SWEEPS {
                    wishes.sort_by(|a, b| a.1.total_cmp(&b.1));
                    rows[row] = wishes.iter().map(|wish| wish.0).collect();
                }
                self.place(&wishes);
            }
        }
        let left = self.slots.iter().map(|slot| slot.x - slot.width / 2.0).fold(f64::INFINITY, f64::min);
        for row in &rows {
            let height = row.iter().map(|&slot| self.slots[slot].height).fold(0.0, f64::max);
            for &index in row {
                let slot = &mut self.slots[index];
                (slot.x, slot.y, slot.height) = (slot.x - left, self.height, height);
                self.width = self.width.max(slot.x + slot.width / 2.0);
            }
            self.height += height + ROW_GAP;
        }
    }

    /// Where an arrow meets `slot` on the side of its neighbour `other`. Those of a box are spread out.
    pub fn port(&self, slot: usize, other: usize) -> (f64, f64) {
        let (own, far) = (self.slots[slot], self.slots[other]);
        let side = self.neighbours[slot].iter().map(|&each| self.slots[each]).filter(|each| each.row == far.row);
        let share = (side.clone().filter(|each| each.x < far.x).count() + 1) as f64 / (side.count() + 1) as f64;
        (own.x + (share - 0.5) * own.width, if far.row > own.row { own.y + own.height } else { own.y })
    }

    fn add(&mut self, row: usize, width: f64, height: f64) -> usize {
        self.slots.push(Slot { row, width, height, ..Slot::default() });
        self.neighbours.push(Vec::new());
        self.slots.len() - 1
    }

    fn barycentre(&self, slot: usize, pulls: impl Fn(usize) -> bool) -> f64 {
        let others = self.neighbours[slot].iter().map(|&other| self.slots[other]).filter(|other| pulls(other.row));
        let (sum, count) = others.fold((0.0, 0.0), |(sum, count), other| (sum + other.x, count + 1.0));
        if count == 0.0 { self.slots[slot].x } else { sum / count }
    }

    /// Puts a row as near to its wishes as its order allows: slots that would collide move as one block.
    fn place(&mut self, wishes: &[(usize, f64)]) {
        let mut blocks: Vec<(f64, usize)> = Vec::new();
        let mut used = 0.0;
        for &(index, wish) in wishes {
            let slot = &mut self.slots[index];
            slot.x = used + slot.width / 2.0;
            used += slot.width + GAP;
            let (mut shift, mut size) = (wish - slot.x, 1);
            while let Some((earlier, more)) = blocks.pop_if(|block| block.0 > shift) {
                shift = (shift * size as f64 + earlier * more as f64) / (size + more) as f64;
                size += more;
            }
            blocks.push((shift, size));
        }
        let shifts = blocks.into_iter().flat_map(|(shift, size)| std::iter::repeat_n(shift, size));
        for (&(index, _), shift) in wishes.iter().zip(shifts) {
            self.slots[index].x += shift;
        }
    }
}
