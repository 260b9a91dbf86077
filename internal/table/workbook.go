package table

import (
	"archive/zip"
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"
)

func (r *Reader) openGzip(in io.Reader) error {
	text, err := gzip.NewReader(in)
	if err != nil {
		return damaged(err)
	}
	r.release = text.Close
	return r.open(bufio.NewReader(unpacking{text}), true)
}

// unpacking says of an archive's errors that they are the archive's.
type unpacking struct{ io.Reader }

func (u unpacking) Read(p []byte) (int, error) {
	n, err := u.Reader.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = damaged(err)
	}
	return n, err
}

func damaged(cause any) error {
	return Errorf(0, "the workbook or archive is damaged (%v); save or download it again", cause)
}

var errLargeWorkbook = Errorf(0, "the workbook or archive is over the limit of %d MiB unpacked; give the table as CSV", MaxWorkbook>>20)

// openZip opens a workbook, or the one file in an archive.
func (r *Reader) openZip(in io.Reader) error {
	packed, err := io.ReadAll(io.LimitReader(in, MaxWorkbook+1))
	if err != nil {
		return err
	}
	if len(packed) > MaxWorkbook {
		return errLargeWorkbook
	}
	archive, err := zip.NewReader(bytes.NewReader(packed), int64(len(packed)))
	if err != nil {
		return damaged(err)
	}
	var files []*zip.File
	var size uint64 // archive/zip refuses to unpack more than is declared
	for _, f := range archive.File {
		if size += min(f.UncompressedSize64, MaxWorkbook+1); size > MaxWorkbook {
			return errLargeWorkbook
		}
		if !f.FileInfo().IsDir() && !strings.HasPrefix(path.Base(f.Name), ".") {
			files = append(files, f)
		}
	}
	has := func(name string) bool {
		return slices.ContainsFunc(files, func(f *zip.File) bool { return strings.EqualFold(f.Name, name) })
	}
	switch {
	case has("mimetype"), has("xl/workbook.bin"), has("Index/Document.iwa"):
		return Errorf(0, "this kind of workbook (.ods, .xlsb or .numbers) is not read; save it as .xlsx or CSV")
	case has("[Content_Types].xml"):
		return r.openWorkbook(packed)
	case len(files) != 1:
		return Errorf(0, "the archive holds %d files; unpack it and name one", len(files))
	}
	text, err := files[0].Open()
	if err != nil {
		return damaged(err)
	}
	r.release = text.Close
	return r.open(bufio.NewReader(unpacking{text}), true)
}

// survive turns a panic of excelize, which trusts a workbook's indices, into an error.
func survive(err *error) {
	if cause := recover(); cause != nil {
		*err = damaged(cause)
	}
}

func (r *Reader) openWorkbook(packed []byte) (err error) {
	defer survive(&err)
	// With equal limits excelize keeps all in memory and leaves no temporary file.
	book, err := excelize.OpenReader(bytes.NewReader(packed), excelize.Options{UnzipSizeLimit: MaxWorkbook, UnzipXMLSizeLimit: MaxWorkbook})
	if err != nil {
		return damaged(err)
	}
	r.release = book.Close
	if props, err := book.GetWorkbookProps(); err == nil && props.Date1904 != nil && *props.Date1904 {
		r.SerialShift = 1462
	}
	sheet, head, err := r.chooseSheet(book)
	if err != nil {
		return err
	}
	if r.source, err = sheetRows(book, sheet); err != nil {
		return err
	}
	if len(head) == 0 || slices.ContainsFunc(head, func(row Row) bool { return len(row.Cells) > 1 }) {
		return nil
	}
	return r.openColumn()
}

// chooseSheet returns the sheet that was asked for, or else the first that has
// a known column name above some numbers, or else the one with the most numbers.
func (r *Reader) chooseSheet(book *excelize.File) (sheet string, head []Row, err error) {
	all := book.GetSheetList()
	sheets := all
	if r.opts.Sheet != "" {
		i := slices.IndexFunc(all, func(name string) bool { return strings.EqualFold(name, r.opts.Sheet) })
		if i < 0 {
			return "", nil, Errorf(0, "there is no sheet %s; choose with --sheet from %s", Quote(r.opts.Sheet), List(all))
		}
		sheets = all[i : i+1]
	}
	best, tables := -1, 0
	for _, name := range sheets {
		source, err := sheetRows(book, name)
		if err != nil {
			return "", nil, err
		}
		rows, err := readHead(func() (Row, error) { return nextFilled(r.ctx, source) })
		if err != nil {
			return "", nil, err
		}
		score := r.tableScore(rows)
		if score > headRows {
			tables++
		}
		if score > best {
			sheet, head, best = name, rows, score
		}
	}
	if best < 0 {
		return "", nil, Errorf(0, "the workbook has no sheet; give one with a table in it")
	}
	if tables > 1 {
		r.warnf("read the sheet %s; choose another with --sheet from %s", Quote(sheet), List(all))
	}
	return sheet, head, nil
}

// tableScore counts the rows with a number, or is above headRows for a sheet
// in which such a row follows a header.
func (r *Reader) tableScore(rows []Row) int {
	score, named := 0, false
	for _, row := range rows {
		names, numeric := 0, false
		for i := range row.Cells {
			if cell := row.Cell(i); IsNumber(cell) {
				numeric = true
			} else if r.opts.Known(cell) {
				names++
			}
		}
		if numeric && named {
			return headRows + 1
		}
		if numeric {
			score++
		}
		named = named || names > 1 && !numeric
	}
	return score
}

// sheetRows yields cells as they are stored, since a number format rounds them.
func sheetRows(book *excelize.File, sheet string) (func() (Row, error), error) {
	rows, err := book.Rows(sheet)
	if err != nil {
		return nil, damaged(err)
	}
	line := 0
	return func() (row Row, err error) {
		defer survive(&err)
		if !rows.Next() {
			if err := rows.Error(); err != nil {
				return Row{}, damaged(err)
			}
			return Row{}, io.EOF
		}
		if line++; line > excelize.TotalRows {
			return Row{}, damaged("a row number is out of range")
		}
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return Row{}, damaged(err)
		}
		return Row{Line: line, Cells: cells}, nil
	}, nil
}

// openColumn reads a sheet that holds a line of text in each cell of column A,
// as a spreadsheet leaves a file whose separator it did not expect.
func (r *Reader) openColumn() error {
	var text bytes.Buffer
	for r.ctx.Err() == nil {
		row, err := r.source()
		if errors.Is(err, io.EOF) {
			r.opts.Encoding = ""
			return r.openText(&text, nil)
		}
		if err != nil {
			return err
		}
		if text.WriteString(strings.Join(row.Cells, ",") + "\n"); text.Len() > MaxWorkbook {
			return errLargeWorkbook
		}
	}
	return r.ctx.Err()
}
