/* Making each block of the program write its accesses into the journal. */

/* ---- Keeping unused loads ----

   Valgrind optimises a block before a tool sees it, and drops a load whose value is not used. So
   the linker puts this function round the optimiser. It copies each loaded value to a register
   that does not exist, and `instrument` takes those copies out again. --px-default would keep the
   loads too, but at the price of saving every register after every instruction. */

enum { PINS_START = 3 * sizeof(VexGuestArchState) /* past the state and its shadows */, PIN_BYTES = 32 };

static Bool is_load(const IRStmt *statement) {
    return statement->tag == Ist_WrTmp && statement->Ist.WrTmp.data->tag == Iex_Load;
}

extern IRSB *__real_do_iropt_BB(IRSB *, void *, void *, VexRegisterUpdates, Addr, VexArch);

IRSB *__wrap_do_iropt_BB(IRSB *in, void *specialise, void *is_precise, VexRegisterUpdates updates,
                         Addr address, VexArch arch) {
    IRSB *out = deepCopyIRSBExceptStmts(in);
    for (Int at = 0, pin = PINS_START; at < in->stmts_used; at++) {
        IRStmt *statement = in->stmts[at];
        addStmtToIRSB(out, statement);
        if (is_load(statement))
            addStmtToIRSB(out, IRStmt_Put(pin += PIN_BYTES, IRExpr_RdTmp(statement->Ist.WrTmp.tmp)));
    }
    return __real_do_iropt_BB(out, specialise, is_precise, updates, address, arch);
}

/* ---- Entries ---- */

typedef struct {
    IRSB *out;
    /* Where the journal ended when the block began. It is NULL until the first access. */
    IRExpr *start;
    /* The block's entries so far, and how many of them `journal_end` takes in. */
    Int entries, committed;
    /* The instruction at hand. What precedes the first is Valgrind's own. */
    Addr instruction;
} Block;

#define CALL(function, arguments) unsafeIRDirty_0_N(0, #function, VG_(fnptr_to_fnentry)(function), arguments)

static IRExpr *load_journal_end(IRSB *out) {
    return bind(out, IRExpr_Load(Iend_LE, Ity_I64, mkIRExpr_HWord((HWord)&journal_end)));
}

static void open_journal(Block *block) {
    IRSB *out = block->out;
    IRDirty *call = CALL(drain, mkIRExprVec_0());
    IRExpr *full = mkIRExpr_HWord((HWord)(journal + FULL));
    call->guard = bind(out, IRExpr_Binop(Iop_CmpLE64U, full, load_journal_end(out)));
    addStmtToIRSB(out, IRStmt_Dirty(call));
    block->start = load_journal_end(out);
}

static IRExpr *next_entry(Block *block, Int offset) {
    return add(block->out, block->start, mkIRExpr_HWord(block->entries * sizeof(Entry) + offset));
}

/* An Entry's reach and action, as a little-endian word. */
static IRExpr *encode(Action action, Int size) {
    return mkIRExpr_HWord((Long)action * (1 << 16) + size - 1);
}

/* `guard` is NULL for an access that always happens. */
static void add_entry(Block *block, Action action, IRExpr *address, Int size, IRExpr *guard) {
    if (!block->start) open_journal(block);
    IRSB *out = block->out;
    IRExpr *code = encode(action, size);
    if (guard) code = bind(out, IRExpr_ITE(guard, code, encode(SKIPPED, 1)));
    addStmtToIRSB(out, IRStmt_Store(Iend_LE, next_entry(block, offsetof(Entry, address)), address));
    addStmtToIRSB(out, IRStmt_Store(Iend_LE, next_entry(block, offsetof(Entry, reach)), code));
    block->entries++;
}

/* It must precede every way out of the block. */
static void commit(Block *block) {
    if (block->committed == block->entries) return;
    IRExpr *end = next_entry(block, 0);
    addStmtToIRSB(block->out, IRStmt_Store(Iend_LE, mkIRExpr_HWord((HWord)&journal_end), end));
    block->committed = block->entries;
}

static Int size_of(Block *block, IRExpr *data) {
    return sizeofIRType(typeOfIRExpr(block->out->tyenv, data));
}

static void add_entries(Block *block, IRStmt *statement) {
    switch (statement->tag) {
    case Ist_WrTmp: {
        IRExpr *data = statement->Ist.WrTmp.data;
        /* Valgrind does a masked streaming store by a load and a store. */
        if (is_load(statement) && !is_streaming(block->instruction))
            add_entry(block, LOAD, data->Iex.Load.addr, size_of(block, data), NULL);
        break;
    }
    case Ist_Store:
        add_entry(block, is_streaming(block->instruction) ? STREAM : STORE, statement->Ist.Store.addr,
                  size_of(block, statement->Ist.Store.data), NULL);
        break;
    case Ist_LoadG: {
        IRLoadG *load = statement->Ist.LoadG.details;
        IRType widened, loaded;
        typeOfIRLoadGOp(load->cvt, &widened, &loaded);
        add_entry(block, LOAD, load->addr, sizeofIRType(loaded), load->guard);
        break;
    }
    case Ist_StoreG: {
        IRStoreG *store = statement->Ist.StoreG.details;
        add_entry(block, STORE, store->addr, size_of(block, store->data), store->guard);
        break;
    }
    case Ist_CAS: {
        IRCAS *swap = statement->Ist.CAS.details;
        add_entry(block, STORE, swap->addr, size_of(block, swap->dataLo) * (swap->dataHi ? 2 : 1), NULL);
        break;
    }
    case Ist_LLSC: {
        IRExpr *stored = statement->Ist.LLSC.storedata;
        IRExpr *data = stored ? stored : IRExpr_RdTmp(statement->Ist.LLSC.result);
        add_entry(block, stored ? STORE : LOAD, statement->Ist.LLSC.addr, size_of(block, data), NULL);
        break;
    }
    case Ist_Dirty: {
        IRDirty *helper = statement->Ist.Dirty.details;
        if (helper->mFx != Ifx_None)
            add_entry(block, helper->mFx == Ifx_Read ? LOAD : STORE, helper->mAddr, helper->mSize, helper->guard);
        break;
    }
    case Ist_MBE:
        add_entry(block, FENCE, mkIRExpr_HWord(0), 1, NULL);
        break;
    default:
        break;
    }
}

/* ---- Instructions that end a block ---- */

static void tell_of_unknown(Addr instruction) {
    const UChar *code = (const UChar *)instruction;
    if (is_avx512(instruction))
        send_text(WARNING, "%s uses AVX-512, which Valgrind cannot run; build it with -mno-avx512f, "
                  "or without -march=native", VG_(args_the_exename));
    else
        send_text(WARNING, "%s uses an instruction that Valgrind cannot run, which starts with the bytes "
                  "%02x %02x %02x %02x; build it without -march=native, or try a newer Valgrind",
                  VG_(args_the_exename), code[0], code[1], code[2], code[3]);
}

static void end_block(Block *block) {
    IRSB *out = block->out;
    Bool is_unknown = out->jumpkind == Ijk_NoDecode;
    if (!block->instruction || !(is_unknown || out->jumpkind == Ijk_InvalICache)) return;
    Flush flush = decode_flush(out, block->instruction);
    if (flush.address) {
        add_entry(block, flush.action, flush.address, 1, NULL);
        out->next = mkIRExpr_HWord(flush.next);
        out->jumpkind = Ijk_Boring;
        if (is_unknown)
            send_text(NOTE, "this Valgrind does not know %s, so tierform stands in for it",
                      flush.action == FLUSH ? "clflushopt" : "clwb");
    } else if (is_unknown && !is_trap(block->instruction)) {
        IRExpr **arguments = mkIRExprVec_1(mkIRExpr_HWord(block->instruction));
        addStmtToIRSB(out, IRStmt_Dirty(CALL(tell_of_unknown, arguments)));
    }
}

static IRSB *instrument(VgCallbackClosure *closure, IRSB *in, const VexGuestLayout *layout,
                        const VexGuestExtents *extents, const VexArchInfo *host, IRType guest_word,
                        IRType host_word) {
    Block block = {deepCopyIRSBExceptStmts(in)};
    for (Int at = 0; at < in->stmts_used; at++) {
        IRStmt *statement = in->stmts[at];
        if (statement->tag == Ist_Put && statement->Ist.Put.offset >= PINS_START) continue;
        if (statement->tag == Ist_IMark) block.instruction = statement->Ist.IMark.addr;
        if (statement->tag == Ist_Exit) commit(&block);
        addStmtToIRSB(block.out, statement);
        if (block.instruction) add_entries(&block, statement);
    }
    end_block(&block);
    commit(&block);
    return block.out;
}
