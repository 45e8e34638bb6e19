<?xml version="1.0"?>
<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet" xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
<Styles><Style ss:ID="money"><NumberFormat ss:Format="#,##0.00"/></Style></Styles>
<Names><NamedRange ss:Name="Rates" ss:RefersTo="=Bill!R2C4:R3C4"/></Names>
<Worksheet ss:Name="Bill"><Table><Column ss:Index="1" ss:Width="120" ss:Span="1"/>
<Row><Cell><Data ss:Type="String">Description</Data></Cell><Cell><Data ss:Type="String">Unit</Data></Cell><Cell><Data ss:Type="String">Quantity</Data></Cell><Cell><Data ss:Type="String">Rate</Data></Cell><Cell><Data ss:Type="String">Amount</Data></Cell></Row>
<Row><Cell><Data ss:Type="String">Excavation</Data></Cell><Cell><Data ss:Type="String">m3</Data></Cell><Cell><Data ss:Type="Number">420</Data></Cell><Cell><Data ss:Type="Number">35</Data></Cell><Cell ss:StyleID="money" ss:Formula="=RC[-2]*RC[-1]"><Data ss:Type="Number">14700</Data></Cell></Row>
<Row><Cell><Data ss:Type="String">Concrete</Data></Cell><Cell><Data ss:Type="String">m3</Data></Cell><Cell><Data ss:Type="Number">88</Data></Cell><Cell><Data ss:Type="Number">610</Data></Cell><Cell ss:StyleID="money" ss:Formula="=RC[-2]*RC[-1]"><Data ss:Type="Number">53680</Data></Cell></Row>
<Row ss:Index="5"><Cell ss:MergeAcross="2"><Data ss:Type="String">Total</Data></Cell><Cell ss:Index="5" ss:Formula="=SUM(R2C:R[-1]C)"><Data ss:Type="Number">68380</Data></Cell><Cell><Data ss:Type="DateTime">2024-03-01T00:00:00.000</Data></Cell></Row>
</Table></Worksheet></Workbook>
