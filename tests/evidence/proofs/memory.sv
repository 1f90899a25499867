// Goes inside the eceval_memory of a design with a cache. A read gives what was last written to its cell, whatever the
// other requests are and however long slow memory takes. One cell, which the solver chooses, is followed. The cache
// asks slow memory only while that is idle.

localparam ADDRESS_BITS = $bits(address_i), WORD_BITS = $bits(car_i);
localparam SET_BITS = ADDRESS_BITS - ($bits(first_q) - 2 * WORD_BITS - 1);

(* anyconst *) reg [ADDRESS_BITS-1:0] f_cell;
reg f_reset = 0;

// What the core last wrote to the cell, and whether it has since reset; and what slow memory holds there.
reg [WORD_BITS-1:0] f_car, f_cdr, f_slow_car, f_slow_cdr;
reg                 f_knows_car, f_knows_cdr;
// Whether the latest request of the core's was a read of the cell, and the same of the cache's.
reg                 f_reads, f_fetches;

wire f_asks = read_i || write_car_i || write_cdr_i;

always @(posedge clk_i) begin
  if (f_asks) f_reads <= read_i && address_i == f_cell;
  if (write_car_i && address_i == f_cell) {f_knows_car, f_car} <= {1'b1, car_i};
  if (write_cdr_i && address_i == f_cell) {f_knows_cdr, f_cdr} <= {1'b1, cdr_i};
  if (slow_read_o || slow_write_o) f_fetches <= slow_read_o && slow_address_o == f_cell;
  if (slow_write_o && slow_address_o == f_cell) {f_slow_car, f_slow_cdr} <= {slow_car_o[WORD_BITS-1:0], slow_cdr_o[WORD_BITS-1:0]};
  if (rst_i) {f_reset, f_reads, f_fetches, f_knows_car, f_knows_cdr} <= 5'b10000;
end

// The rest is for the induction: where the cell's contents are at each moment.
wire [SET_BITS-1:0]              f_set = f_cell[SET_BITS-1:0], f_asked_set = new_address[SET_BITS-1:0];
wire [ADDRESS_BITS-SET_BITS-1:0] f_page = f_cell >> SET_BITS;
wire [$bits(first_q)-1:0]        f_first = first_lines[f_set], f_second = second_lines[f_set];

wire f_in_first  = f_first >> 2 * WORD_BITS + 1 == f_page;
wire f_in_second = f_second >> 2 * WORD_BITS + 1 == f_page;
wire f_is_asked  = pending && new_address == f_cell;
wire f_is_leaving = pending && evicted && f_asked_set == f_set && (dice[0] ? f_in_second : f_in_first);

wire                 f_dirty;
wire [WORD_BITS-1:0] f_line_car, f_line_cdr;

assign {f_dirty, f_line_car, f_line_cdr} = f_in_second ? f_second : f_first;

wire f_is_cached  = f_in_first || f_in_second;
wire f_is_in_slow = !f_is_cached || !f_dirty || f_is_leaving && !stale;
wire f_car_is_due = f_knows_car && !(f_is_asked && writes_car), f_cdr_is_due = f_knows_cdr && !(f_is_asked && writes_cdr);
wire f_hits       = first_address == new_address || second_address == new_address;

always @(*) begin
  assume (f_reset || rst_i);
  assume (!f_asks || !busy_o && !(read_i && (write_car_i || write_cdr_i)));
  if (f_fetches && !slow_busy_i) assume (slow_car_i == f_slow_car && slow_cdr_i == f_slow_cdr);
  if (f_reset) begin
    if (f_reads && !busy_o) assert ((!f_knows_car || car_o == f_car) && (!f_knows_cdr || cdr_o == f_cdr));
    if (slow_read_o || slow_write_o) assert (!slow_busy_i && slow_read_o != slow_write_o);

    assert (new_address >> ADDRESS_BITS == 0);
    if (sweeping) begin
      assert (!pending && !stale && !fetching && !f_reads && !f_knows_car && !f_knows_cdr && new_address >> SET_BITS < 2);
      if (new_address > f_set) assert (f_first >> 2 * WORD_BITS + 1 == 0);
      if (new_address > f_set + (1 << SET_BITS)) assert (f_second >> 2 * WORD_BITS + 1 == 1);
    end else begin
      assert (!(f_in_first && f_in_second) && (pending || !stale && !fetching) && !(stale && fetching));
      if (f_is_cached) assert ((!f_car_is_due || f_line_car == f_car) && (!f_cdr_is_due || f_line_cdr == f_cdr));
      if (f_is_in_slow) assert ((!f_car_is_due || f_slow_car == f_car) && (!f_cdr_is_due || f_slow_cdr == f_cdr));
      if (f_is_asked && writes_car) assert (f_knows_car && car[WORD_BITS-1:0] == f_car);
      if (f_is_asked && writes_cdr) assert (f_knows_cdr && cdr[WORD_BITS-1:0] == f_cdr);
      if ((pending && !stale || f_reads && !pending) && f_asked_set == f_set) assert (first_q == f_first && second_q == f_second);
      if (f_reads) assert (new_address == f_cell && !writes_car && !writes_cdr && (pending || f_is_cached));
      if (fetching) assert (f_fetches == (new_address == f_cell) && !f_hits && (evicted || !old_dirty));
      if (pending && evicted) assert (!stale && !f_hits && !(writes_car && writes_cdr));
    end
  end
end
