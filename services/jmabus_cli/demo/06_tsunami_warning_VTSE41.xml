<?xml version="1.0" encoding="UTF-8"?>
<!-- Fiction, written for the jmabus demo. JMA never issued this telegram. -->
<Report xmlns="http://xml.kishou.go.jp/jmaxml1/">
 <Control>
  <Title>津波警報・注意報・予報a</Title>
  <DateTime>2026-06-01T03:00:07Z</DateTime>
  <Status>通常</Status>
  <EditorialOffice>気象庁本庁</EditorialOffice>
  <PublishingOffice>気象庁</PublishingOffice>
 </Control>
 <Head xmlns="http://xml.kishou.go.jp/jmaxml1/informationBasis1/">
  <Title>津波警報・津波注意報</Title>
  <ReportDateTime>2026-06-01T12:00:07+09:00</ReportDateTime>
  <TargetDateTime>2026-06-01T12:00:07+09:00</TargetDateTime>
  <EventID>20260601115956</EventID>
  <InfoType>発表</InfoType>
  <Serial/>
  <InfoKind>津波警報・注意報・予報</InfoKind>
  <InfoKindVersion>1.0_1</InfoKindVersion>
  <Headline>
   <Text>【架空のデモ】宮崎県に津波警報、高知県に津波注意報を発表しました。</Text>
   <Information type="津波予報領域表現">
    <Item>
     <Kind><Name>津波警報</Name><Code>51</Code></Kind>
     <Areas codeType="津波予報区">
      <Area><Name>宮崎県</Name><Code>760</Code></Area>
     </Areas>
    </Item>
    <Item>
     <Kind><Name>津波注意報</Name><Code>62</Code></Kind>
     <Areas codeType="津波予報区">
      <Area><Name>高知県</Name><Code>610</Code></Area>
     </Areas>
    </Item>
   </Information>
  </Headline>
 </Head>
 <Body xmlns="http://xml.kishou.go.jp/jmaxml1/body/seismology1/" xmlns:jmx_eb="http://xml.kishou.go.jp/jmaxml1/elementBasis1/">
  <Tsunami>
   <Forecast>
    <CodeDefine>
     <Type xpath="Item/Area/Code">津波予報区</Type>
     <Type xpath="Item/Category/Kind/Code">警報等情報要素／津波警報・注意報・予報</Type>
     <Type xpath="Item/Category/LastKind/Code">警報等情報要素／津波警報・注意報・予報</Type>
    </CodeDefine>
    <Item>
     <Area><Name>宮崎県</Name><Code>760</Code></Area>
     <Category>
      <Kind><Name>津波警報</Name><Code>51</Code></Kind>
      <LastKind><Name>津波なし</Name><Code>00</Code></LastKind>
     </Category>
     <FirstHeight>
      <Condition>ただちに津波来襲と予測</Condition>
     </FirstHeight>
     <MaxHeight>
      <jmx_eb:TsunamiHeight type="津波の高さ" unit="m" description="３ｍ">3</jmx_eb:TsunamiHeight>
     </MaxHeight>
    </Item>
    <Item>
     <Area><Name>高知県</Name><Code>610</Code></Area>
     <Category>
      <Kind><Name>津波注意報</Name><Code>62</Code></Kind>
      <LastKind><Name>津波なし</Name><Code>00</Code></LastKind>
     </Category>
     <FirstHeight>
      <ArrivalTime>2026-06-01T12:00:20+09:00</ArrivalTime>
     </FirstHeight>
     <MaxHeight>
      <jmx_eb:TsunamiHeight type="津波の高さ" unit="m" description="１ｍ">1</jmx_eb:TsunamiHeight>
     </MaxHeight>
    </Item>
   </Forecast>
  </Tsunami>
  <Earthquake>
   <OriginTime>2026-06-01T11:59:50+09:00</OriginTime>
   <ArrivalTime>2026-06-01T11:59:56+09:00</ArrivalTime>
   <Hypocenter>
    <Area>
     <Name>日向灘</Name>
     <Code type="震央地名">791</Code>
     <jmx_eb:Coordinate description="北緯３２．０度　東経１３１．９度　深さ　２０ｋｍ">+32.0+131.9-20000/</jmx_eb:Coordinate>
    </Area>
   </Hypocenter>
   <jmx_eb:Magnitude type="Mj" description="Ｍ７．１">7.1</jmx_eb:Magnitude>
  </Earthquake>
  <Comments>
   <WarningComment codeType="固定付加文">
    <Text>ただちに避難してください。</Text>
    <Code>0149</Code>
   </WarningComment>
  </Comments>
 </Body>
</Report>
